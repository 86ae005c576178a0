namespace Sep2.Iec61850;

public sealed record IedClientOptions
{
    public OsiAddress Local { get; init; } = new() { ApTitle = "1.1.1.999" };

    public OsiAddress Remote { get; init; } = new();

    /// <summary>The largest PDU to propose, from 256 to 65,000 octets. Some devices stall above 1,000.</summary>
    public int MaxPduSize
    {
        get;
        init =>
            field = value is >= Association.MinPduSize and <= Association.MaxPduSize
                ? value
                : throw new ArgumentOutOfRangeException(
                    nameof(MaxPduSize),
                    value,
                    "A PDU size lies between 256 and 65000 octets."
                );
    } = Association.MaxPduSize;

    /// <summary>How long an answer may take. Silence ends the association, since the device's state is then unknown.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>Gets each write and control, and a count of reads and reports every 15 minutes. It must neither block nor throw.</summary>
    public Action<Transfer>? Audit { get; init; }
}
