(define (problem harbour-p3)
  (:domain harbour)
  (:objects
    north east south west - quay
    c1 c2 c3 spare - crate
    ada bea - barge)
  (:init
    (channel east south) (channel north east) (channel north south) (channel south west)
    (channel west north)
    (has-crane east) (has-crane north) (has-crane south)
    (moored ada south) (empty ada) (moored bea east) (empty bea)
    (stacked c1 north) (stacked c2 south) (stacked c3 north) (stacked spare west))
  (:goal (and
    (stacked c1 east) (stacked c2 north) (stacked c3 south))))
