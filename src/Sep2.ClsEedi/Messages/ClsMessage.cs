namespace Sep2.ClsEedi;

/// <summary>One CLS.EEDI message.</summary>
public abstract record ClsMessage
{
    /// <summary>The version that we speak. We understand every version with the same first number.</summary>
    public const string Version = "1.1.0";

    internal const string TypePrefix = "de.keo-connectivity.clseedi.";

    private protected ClsMessage() { }

    public string Id { get; init; } = Guid.NewGuid().ToString();

    /// <summary>The id of the message that this one answers.</summary>
    public string? Relation { get; init; }
}

/// <summary>What the server wants of a control box. Unless it answers a read, it holds one value and is acknowledged.</summary>
public sealed record ControlMessage : ClsMessage
{
    public IReadOnlyDictionary<Flow, Limit>? Limits { get; init; }

    /// <summary>The watts that the appliances keep to once they have lost the control box.</summary>
    public IReadOnlyDictionary<Flow, long>? Failsafes { get; init; }

    /// <summary>It replaces the box's whole list.</summary>
    public IReadOnlyList<TrustedAppliance>? Trust { get; init; }
}

public sealed record AckMessage(AckError Error) : ClsMessage;

/// <summary>Asks the other end for all that it has.</summary>
public sealed record ReadMessage : ClsMessage;

/// <summary>What a control box holds and measures. Only the answer to a read is complete.</summary>
public sealed record StateMessage(DateTimeOffset Time) : ClsMessage
{
    public IReadOnlyDictionary<Flow, Limit>? Limits { get; init; }

    public IReadOnlyDictionary<Flow, long>? Failsafes { get; init; }

    public IReadOnlyList<TrustedAppliance>? Trust { get; init; }

    public IReadOnlyList<MeterValues> Meters { get; init; } = [];

    /// <summary>The EEBUS use cases that the appliances support, such as <c>lpc</c>.</summary>
    public IReadOnlyList<string>? UseCases { get; init; }
}

public enum Flow
{
    Consumption,
    Production,
}

/// <param name="Watts">A magnitude, for either flow.</param>
/// <param name="Seconds">Counted from the receipt. Null is without an end.</param>
public sealed record Limit(long Watts, bool IsActive, long? Seconds = null);

/// <summary>An appliance, by the key identifier of its certificate or by the whole certificate. Both are in lower-case hex.</summary>
public sealed record TrustedAppliance(string? Ski, string? Certificate = null);

/// <summary>The numbers are those on the wire.</summary>
public enum AckError
{
    None = 0,
    Schema = 1,
    Protocol = 2,
    Execution = 3,
    Unsupported = 4,
}
