add_doctest(babel
  SOURCES bench.cpp address_test.cpp authenticator_test.cpp delay_test.cpp extension_test.cpp
    key_table_test.cpp limits_test.cpp restart_test.cpp
    mutation_test.cpp neighbour_test.cpp policy_test.cpp prefix_extensions_test.cpp
    reader_test.cpp request_test.cpp route_test.cpp stock_test.cpp update_test.cpp
    writer_test.cpp
  LIBRARIES bc_babel)
add_pytest(conformance_page PATHS test_conformance_page.py)
