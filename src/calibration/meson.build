have_calibration = false
