add_library(stepped_clock MODULE stepped_clock.cpp)
# A sanitizer reads the clock before it is ready for instrumented code.
target_compile_options(stepped_clock PRIVATE -fno-sanitize=all)

# These tests mostly wait, each in namespaces of its own, so many run at once.
add_pytest(daemon SERIAL OPTIONS -n 10 PATHS ${CMAKE_CURRENT_SOURCE_DIR})
