add_pytest(examples PATHS .)
