namespace Sep2.OpenAdr;

/// <summary>A group or a site that events give set-points, and the time that it has won.</summary>
internal sealed class SetPointPlant(Recipient recipient, IEnumerable<DeviceEntry> sites)
{
    private readonly HashSet<DeviceEntry> _sites = [.. sites];
    private readonly List<SetPointPlant> _rivals = [];
    private readonly List<ScheduleStep> _steps = [];
    private readonly IntervalSet _won = new();

    public Recipient Recipient => recipient;

    public int SiteCount => _sites.Count;

    public IEnumerable<ScheduleStep> Steps => _steps.OrderBy(step => step.Interval.Start);

    /// <summary>Two plants are rivals if they share a site.</summary>
    public void FindRivalsAmong(IEnumerable<SetPointPlant> others)
    {
        foreach (var other in others.Where(SharesSiteWith))
        {
            _rivals.Add(other);
            other._rivals.Add(this);
        }
    }

    /// <summary>Takes the part of the step that neither it nor a rival has a better one for.</summary>
    public void Offer(EventStep step)
    {
        foreach (var (_, part) in Overlaps.PartsOutside(step, _rivals.Append(this).Select(plant => plant._won)))
        {
            _steps.Add(part);
            _won.Add(part.Interval);
        }
    }

    private bool SharesSiteWith(SetPointPlant other) =>
        SiteCount < other.SiteCount ? other._sites.Overlaps(_sites) : _sites.Overlaps(other._sites);
}
