namespace Sep2.Fleet;

/// <summary>What has happened since the last round of judging.</summary>
internal sealed class Arrivals
{
    /// <summary>Each device's new readings of power and charge, in the order of their arrival.</summary>
    public Dictionary<Key, List<DeviceReading>> Readings { get; } = [];

    /// <summary>What devices have said of a stored control, by the control's key.</summary>
    public Dictionary<Key, List<DeliveryReport>> Reports { get; } = [];

    /// <summary>The devices whose timeline may have changed by anything but their envelope, and from when.</summary>
    public Dictionary<Key, DateTimeOffset> Changed { get; } = [];

    /// <summary>The devices whose envelope has been revised, and when.</summary>
    public Dictionary<Key, DateTimeOffset> Revised { get; set; } = [];

    /// <summary>The time in which the readings start. It is empty if there are none.</summary>
    public Interval Span { get; private set; } = new(DateTimeOffset.MaxValue, DateTimeOffset.MinValue);

    public int Count { get; private set; }

    /// <summary>More has arrived than one round takes.</summary>
    public bool HasMore { get; set; }

    /// <summary>The devices of which the control may expect something else now, and from when.</summary>
    public Dictionary<Key, DateTimeOffset> ChangedFor(Control control) =>
        Expectation.DependsOnEnvelope(control)
            ? Changed
                .Concat(Revised)
                .AggregateBy(
                    change => change.Key,
                    DateTimeOffset.MaxValue,
                    (first, change) => Times.Min(first, change.Value)
                )
                .ToDictionary()
            : Changed;

    public void Add(DeviceReading found)
    {
        if (!Readings.TryGetValue(found.Device, out var own))
        {
            Readings[found.Device] = own = [];
        }

        own.Add(found);
        Span = new(Times.Min(Span.Start, found.Reading.Time), Times.Max(Span.End, found.Reading.Time.AddTicks(1)));
        Count++;
    }

    public void Add(DeliveryReport report)
    {
        Reports.TryAdd(report.Control, []);
        Reports[report.Control].Add(report);
        Count++;
    }
}
