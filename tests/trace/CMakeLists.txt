add_doctest(trace SOURCES files_test.cpp loss_test.cpp LIBRARIES bc_trace)
