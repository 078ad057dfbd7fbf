add_doctest(config SOURCES filter_test.cpp interface_test.cpp parser_test.cpp LIBRARIES bc_config)
