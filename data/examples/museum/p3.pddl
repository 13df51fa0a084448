(define (problem museum-p3)
  (:domain museum)
  (:objects
    foyer fossils maps coins - hall)
  (:init
    (door coins maps) (door fossils lodge) (door fossils maps) (door foyer lodge)
    (door lodge fossils) (door lodge foyer) (door maps coins) (door maps fossils)
    (guard-in lodge) (checked lodge)
    (locked coins) (locked foyer) (locked maps))
  (:goal (and
    (checked foyer) (checked fossils) (checked maps) (checked coins))))
