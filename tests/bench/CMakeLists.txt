add_pytest(bench PATHS . --ignore=test_daemon_benchmarks.py)
add_pytest(bench_daemons SERIAL PATHS test_daemon_benchmarks.py)
