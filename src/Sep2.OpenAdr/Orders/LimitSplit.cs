namespace Sep2.OpenAdr;

/// <summary>Splits a limit on the sum of some sites. Each keeps its lawful minimum, and the rest goes by their ratings.</summary>
internal sealed class LimitSplit
{
    private readonly Signal _signal;
    private readonly bool _areAllRated;
    private readonly decimal _weights;
    private readonly decimal _minimumsW;

    public LimitSplit(IReadOnlyCollection<DeviceEntry> sites, Signal signal)
    {
        _signal = signal;

        // A site without a rating would otherwise get nothing, so then all get the same.
        _areAllRated = sites.All(site => RatingOf(site) > 0);
        _weights = sites.Sum(WeightOf);
        _minimumsW = sites.Sum(MinimumOf);
    }

    public decimal ShareOf(DeviceEntry site, decimal limitW) =>
        MinimumOf(site) + Math.Floor(Math.Max(0, limitW - _minimumsW) * WeightOf(site) / _weights);

    private decimal RatingOf(DeviceEntry site) =>
        _signal == Signal.ImportLimit ? site.LeastRatings().AbsorbW() : site.LeastRatings().InjectW();

    private decimal WeightOf(DeviceEntry site) => _areAllRated ? RatingOf(site) : 1;

    private decimal MinimumOf(DeviceEntry site) =>
        _signal == Signal.ImportLimit ? Math.Ceiling((decimal)(site.Device.LawfulMinimumW ?? 0)) : 0;
}
