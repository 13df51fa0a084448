(define (problem learn-2) (:domain bindery)
  (:objects
    book1 book2 - book
    press1 - press
    cloth1 cloth2 - cloth)
  (:init
    (flat-sheets book1)
    (in-stock cloth2)
    (on-bench book1)
    (on-bench book2)
    (sewn book2))
  (:goal (and
    (cased book1 cloth2)
    (not (wet book1))
    (cased book2 cloth2))))
