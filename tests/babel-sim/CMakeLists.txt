add_pytest(babel-sim PATHS .)
