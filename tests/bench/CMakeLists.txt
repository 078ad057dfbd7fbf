add_pytest(bench PATHS .)
