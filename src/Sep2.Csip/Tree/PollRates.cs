namespace Sep2.Csip;

/// <summary>The <c>pollRate</c> that the operator has set for the device that a resource belongs to, or else for the caller.</summary>
internal sealed class PollRates(RateIndex rateIndex)
{
    /// <param name="resource">Null for a resource that has no rate of its own, and so follows the general one.</param>
    public Func<Place, uint> Of(PolledResource? resource) =>
        at => rateIndex.Of(at.Device ?? at.Call.Caller.Entry).PollSeconds(resource);
}
