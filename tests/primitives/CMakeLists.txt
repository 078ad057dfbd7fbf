add_doctest(primitives
  SOURCES atomic_file_test.cpp hash_test.cpp text_test.cpp
  LIBRARIES bc_primitives)
