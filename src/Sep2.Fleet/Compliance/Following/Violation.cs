namespace Sep2.Fleet;

/// <summary>A device is beyond what an order allows. Positive power flows out towards the grid.</summary>
/// <param name="Control">For an envelope or a share, the interval from which its present values have held.</param>
/// <param name="Since">The start of the first reading in a row that showed it.</param>
public sealed record Violation(
    Key Device,
    Id<Control> Control,
    OrderKind Kind,
    DateTimeOffset Since,
    double AllowedW,
    double MeasuredW
);
