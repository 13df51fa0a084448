(define (problem harbour-p4)
  (:domain harbour)
  (:objects
    north east south west inner - quay
    c1 c2 c3 c4 spare - crate
    ada - barge)
  (:init
    (channel east south) (channel inner north) (channel north east) (channel north inner)
    (channel north west) (channel south west) (channel west inner)
    (has-crane east) (has-crane north) (has-crane south)
    (moored ada inner) (empty ada)
    (stacked c1 south) (stacked c2 north) (stacked c3 north) (stacked c4 east)
    (stacked spare west))
  (:goal (and
    (stacked c1 north) (stacked c2 east) (stacked c3 east) (stacked c4 south))))
