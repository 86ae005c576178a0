namespace Sep2.Iec104;

/// <summary>The parameters of one connection, in either role. The defaults are the standard's.</summary>
public sealed record LinkOptions
{
    public const int DefaultPort = 2404;
    public const int DefaultTlsPort = 19998;

    /// <summary>The limit on a connection attempt.</summary>
    public TimeSpan T0 { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The link closes if a frame that we sent stays unconfirmed this long.</summary>
    public TimeSpan T1 { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>The latest acknowledgement of a frame that the application has taken.</summary>
    public TimeSpan T2 { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The silence after which the link is tested.</summary>
    public TimeSpan T3 { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>The most I-frames sent and not yet acknowledged.</summary>
    public int K { get; init; } = 12;

    /// <summary>The most I-frames taken before they are acknowledged.</summary>
    public int W { get; init; } = 8;

    /// <summary>The most I-frames received and not yet taken. One more closes the link; none is dropped.</summary>
    public int ReceiveQueueLimit { get; init; } = 1024;

    /// <summary>The ASDUs that may wait for the window before further sends wait or are refused.</summary>
    public int SendQueueLimit { get; init; } = 1024;

    /// <summary>Accepts a peer that numbers its first I-frame 1, at the price of not noticing a lost frame 0.</summary>
    public bool TolerateFirstSequenceOne { get; init; }

    /// <summary>The zone of the time tags on the wire.</summary>
    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Sees each whole frame, on the connection's loop. It must be quick and must not use the connection.</summary>
    public FrameTrace? Trace { get; init; }

    /// <summary>Every fault of these options; empty if there is none.</summary>
    public IEnumerable<string> Faults()
    {
        (bool Holds, string Rule)[] rules =
        [
            (new[] { T0, T1, T2, T3 }.All(IsTimeout), "t0 to t3 must be above zero and at most 48 hours."),
            (T2 < T1, "t2 must be below t1."),
            (K is >= 1 and <= 32767, "k must be from 1 to 32767."),
            (W >= 1 && W <= K, "w must be from 1 to k."),
            (ReceiveQueueLimit >= W && ReceiveQueueLimit <= 32767, "The receive queue limit must be from w to 32767."),
            (SendQueueLimit >= 1, "The send queue limit must be at least 1."),
        ];
        return rules.Where(rule => !rule.Holds).Select(rule => rule.Rule);
    }

    internal static bool IsTimeout(TimeSpan time) => time > TimeSpan.Zero && time <= TimeSpan.FromHours(48);

    internal static void ThrowIfAny(IEnumerable<string> faults)
    {
        if (string.Join(' ', faults) is { Length: > 0 } message)
        {
            throw new ArgumentException(message);
        }
    }
}

public delegate void FrameTrace(bool sent, ReadOnlySpan<byte> frame);
