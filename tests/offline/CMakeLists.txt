add_doctest(offline SOURCES offline_test.cpp LIBRARIES bc_offline)
