"""The estimators of one frequency. All but coarray MUSIC see only steering vectors."""
