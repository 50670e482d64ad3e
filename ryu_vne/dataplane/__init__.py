"""Networks to rules, and making switches match them. Knows no Ryu."""
