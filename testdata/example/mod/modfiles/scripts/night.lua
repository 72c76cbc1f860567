-- Dims the sky as the race starts.
function on_start(stage)
  stage.sky.brightness = 0.1
end
