Weather.Midnight:
  brightness: 0.1
