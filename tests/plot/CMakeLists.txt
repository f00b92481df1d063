crkfr_run_pytest(plot .)
