add_doctest(timers SOURCES budget_test.cpp claims_test.cpp phase_test.cpp LIBRARIES bc_timers)
