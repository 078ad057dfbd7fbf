add_doctest(offline SOURCES diameter_test.cpp offline_test.cpp LIBRARIES bc_offline)
