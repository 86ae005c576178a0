using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>A store of energy that takes part in flow reservation. Positive flows out towards the grid.</summary>
internal interface IReservingStore
{
    /// <summary>What it wants from now on, or null.</summary>
    FlowTerms? NeedAt(DateTimeOffset now);

    /// <param name="grantedW">Null while nothing is granted.</param>
    void Follow(double? grantedW);

    /// <summary>Whether it has accepted the power that it was told to follow.</summary>
    bool HasTaken(double grantedW) => true;
}
