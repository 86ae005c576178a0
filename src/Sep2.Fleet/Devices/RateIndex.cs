namespace Sep2.Fleet;

/// <summary>How often devices poll and post.</summary>
public sealed class RateIndex(DeviceIndex deviceIndex, ProgramIndex programIndex) : IIndex
{
    private volatile ServerRates _server = new(Rates.Unset);

    public ServerRates Server => _server;

    /// <summary>The device's own rates, then its aggregator's, its groups' by primacy, and the server's.</summary>
    public IEnumerable<Rates> Of(DeviceEntry? entry)
    {
        if (entry is not null)
        {
            yield return entry.Device.Rates;
            foreach (var program in programIndex.Of(entry).Current)
            {
                yield return program.Group?.Rates
                    ?? deviceIndex.Find(entry.Device.Aggregator)?.Device.Rates
                    ?? Rates.Unset;
            }
        }

        yield return _server.Rates;
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (rates, _) in commit.WritesOf<ServerRates>())
        {
            _server = rates;
        }
    }
}
