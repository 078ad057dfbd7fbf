add_pytest(catalogue PATHS .)
