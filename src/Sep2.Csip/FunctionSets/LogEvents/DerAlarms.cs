namespace Sep2.Csip;

internal static class DerAlarms
{
    private const byte StandardProfile = 2;
    private const byte DerFunctionSetNumber = 11;

    // The enterprise number under which the standard's own codes are defined.
    private const uint StandardPen = 40732;

    /// <summary>By their bit in <c>alarmStatus</c>. For bit n, the LogEvent code 2n raises the alarm and 2n+1 clears it.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        "overCurrent",
        "overVoltage",
        "underVoltage",
        "overFrequency",
        "underFrequency",
        "voltageImbalance",
        "currentImbalance",
        "localEmergency",
        "remoteEmergency",
        "lowInputPower",
        "phaseRotation",
    ];

    /// <summary>The alarm that the event raises or clears. A function set and a code mean something only within their profile.</summary>
    public static string? NamedBy(LogEvent posted) =>
        posted is { ProfileID: StandardProfile, FunctionSet: DerFunctionSetNumber }
            ? Names.ElementAtOrDefault(posted.LogEventCode / 2)
            : null;

    /// <summary>Says so where an event looks like a DER alarm and is none, or is taken for one on an assumption.</summary>
    public static string[] NotesOn(LogEvent posted) =>
        (posted.FunctionSet, NamedBy(posted)) switch
        {
            (not DerFunctionSetNumber, _) => [],
            (_, null) when posted.ProfileID != StandardProfile =>
            [
                $"It logs events of function set {DerFunctionSetNumber} with profileID {posted.ProfileID}. Only those with profileID {StandardProfile}, IEEE 2030.5, raise alarms.",
            ],
            (_, null) => ["It logs DER events with codes that the standard does not define. They raise no alarm."],
            _ when posted.LogEventPEN != StandardPen =>
            [
                $"It logs DER events under another logEventPEN than the standard's {StandardPen}. Their codes were read as the standard's.",
            ],
            _ => [],
        };
}
