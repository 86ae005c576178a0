namespace Sep2.Field;

/// <summary>How a simulated device fails its orders. In each way it still confirms what it receives.</summary>
public enum Misconduct
{
    /// <summary>Its plant goes on as if it had no order.</summary>
    Disobeys,

    /// <summary>Its plant follows each order late.</summary>
    Lags,

    /// <summary>It stops talking for good once it holds an order.</summary>
    FallsSilent,

    /// <summary>Its customer opts out of every load control.</summary>
    OptsOut,
}
