(define (problem learn-1) (:domain bindery)
  (:objects
    book1 book2 - book
    press1 - press
    cloth1 cloth2 - cloth)
  (:init
    (flat-sheets book2)
    (folded book1)
    (in-stock cloth1)
    (on-bench book1)
    (on-bench book2))
  (:goal (and
    (cased book1 cloth1)
    (not (wet book1))
    (cased book2 cloth1)
    (not (wet book2)))))
