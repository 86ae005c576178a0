namespace Sep2.Fleet;

/// <summary>Spaces out the walks over a large fleet, so that they take the same share of a core at any size.</summary>
public sealed class FleetWalk(DeviceIndex deviceIndex)
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private const int DevicesPerPeriod = 20_000;

    private int _skipped;

    /// <summary>Call it at a steady pace, such as once in each <see cref="Period"/>.</summary>
    public bool TakeTurn()
    {
        if (_skipped++ < (deviceIndex.Count - 1) / DevicesPerPeriod)
        {
            return false;
        }

        _skipped = 0;
        return true;
    }
}
