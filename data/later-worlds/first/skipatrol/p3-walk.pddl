(define (problem learn-3) (:domain skipatrol)
  (:objects
    piste1 piste2 piste3 piste4 - piste
    slope1 slope2 - slope
    chair1 chair2 - chair)
  (:init
    (de-iced chair1)
    (de-iced chair2)
    (groomed piste4)
    (off-piste piste2)
    (open-run piste4)
    (serves chair1 piste1)
    (serves chair1 piste3)
    (serves chair1 piste4)
    (serves chair2 piste2)
    (serves chair2 piste3)
    (signed piste4)
    (snow-loaded slope1)
    (snow-loaded slope2)
    (threatens slope1 piste1)
    (threatens slope1 piste2)
    (threatens slope2 piste3)
    (turning chair1))
  (:goal (and
    (open-run piste1)
    (open-run piste2)
    (open-run piste3)
    (open-run piste4))))
