add_doctest(offline SOURCES diameter_test.cpp offline_test.cpp parallel_test.cpp
  LIBRARIES bc_offline)
add_doctest(rbc SOURCES rbc/cases.cpp rbc/rbc_test.cpp LIBRARIES bc_offline)
add_doctest(flow SOURCES flow_test.cpp pair_by_pair.cpp LIBRARIES bc_offline)
set_source_files_properties(pair_by_pair.cpp PROPERTIES COMPILE_OPTIONS -O2)
