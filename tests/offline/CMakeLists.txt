add_doctest(offline SOURCES diameter_test.cpp offline_test.cpp LIBRARIES bc_offline)
add_doctest(rbc SOURCES rbc/cases.cpp rbc/rbc_test.cpp LIBRARIES bc_offline)
