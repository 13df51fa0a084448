(define (problem learn-2) (:domain skipatrol)
  (:objects
    piste1 piste2 piste3 - piste
    slope1 slope2 - slope
    chair1 chair2 - chair)
  (:init
    (de-iced chair1)
    (groomed piste3)
    (off-piste piste1)
    (open-run piste3)
    (serves chair1 piste1)
    (serves chair1 piste2)
    (serves chair1 piste3)
    (serves chair2 piste2)
    (serves chair2 piste3)
    (signed piste2)
    (signed piste3)
    (snow-loaded slope1)
    (snow-loaded slope2)
    (threatens slope1 piste2)
    (threatens slope2 piste1)
    (threatens slope2 piste3)
    (turning chair1))
  (:goal (and
    (open-run piste1)
    (open-run piste2)
    (open-run piste3))))
