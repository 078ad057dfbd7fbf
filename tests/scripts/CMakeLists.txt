add_pytest(scripts PATHS .)
