add_doctest(graph SOURCES read_test.cpp formats_test.cpp generate_test.cpp LIBRARIES bc_offline)
