(define (problem harbour-t1)
  (:domain harbour)
  (:objects
    north east south west - quay
    c1 c2 c3 spare - crate
    ada - barge)
  (:init
    (channel east south) (channel north east) (channel south east) (channel south west)
    (channel west north) (channel west south)
    (has-crane east) (has-crane north) (has-crane south)
    (moored ada north) (empty ada)
    (stacked c1 east) (stacked c2 east) (stacked c3 east) (stacked spare west))
  (:goal (and
    (stacked c1 south) (stacked c2 south) (stacked c3 north))))
