(define (problem learn-2) (:domain studio)
  (:objects
    song1 - song
    mic1 mic2 - mic
    track1 track2 track3 - track)
  (:init
    (condenser mic1)
    (condenser mic2)
    (direct-input track1)
    (direct-input track2)
    (in-locker mic1)
    (in-locker mic2)
    (part-of track1 song1)
    (part-of track2 song1)
    (part-of track3 song1)
    (recorded track1)
    (rhythm track1))
  (:goal (and
    (mixed song1))))
