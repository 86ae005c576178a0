namespace Sep2.Fleet;

/// <summary>How the store takes a record. A change goes by the first of these that any of its records asks for.</summary>
public enum Lane
{
    /// <summary>Through the ordered feed, before all else that waits.</summary>
    Order,

    /// <summary>Through the ordered feed, after the orders. It is for what devices report all day, and for bookkeeping.</summary>
    Routine,

    /// <summary>Past the ordered feed and its lock. Only archived records can go this way, and no index sees them.</summary>
    Telemetry,
}
