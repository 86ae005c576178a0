namespace Sep2.SunSpec;

/// <summary>
/// A device on a Modbus connection, whether SunSpec or described by a register map. Make one call at a time.
/// A call that cannot be completed throws <see cref="ModbusException"/> and yields no value.
/// </summary>
public interface IDerDevice
{
    Nameplate Nameplate { get; }

    IReadOnlySet<DerMode> Modes { get; }

    /// <summary>What the device has sent so far that could not be used, each as a sentence that names the cause.</summary>
    IReadOnlyCollection<string> Notes => [];

    /// <inheritdoc cref="ModbusClient.Reserve"/>
    IDisposable? Reserve() => null;

    Task<DerCapacity> ReadCapacityAsync(CancellationToken cancel = default);

    Task<DerReading> ReadAsync(CancellationToken cancel = default);

    /// <summary>What the device holds now, whoever wrote it. A register that can only be written reads as released.</summary>
    Task<DerControls> ReadControlsAsync(CancellationToken cancel = default);

    /// <summary>What setting the mode would replace or suspend, for <see cref="DerControls.Own"/>.</summary>
    Task<OwnSettings> ReadOwnSettingsAsync(DerMode mode, CancellationToken cancel = default) =>
        Task.FromResult(OwnSettings.None);

    /// <summary>Sets or releases one mode as <paramref name="controls"/> says, by writing what differs, and reads it back.</summary>
    /// <param name="reversion">Arms the device's timer, which each write restarts. Null disarms it.</param>
    Task<WriteResult> WriteAsync(
        DerMode mode,
        DerControls controls,
        Reversion? reversion = null,
        CancellationToken cancel = default
    );
}

/// <summary>What the device does by itself if a mode is not written again in time.</summary>
/// <param name="Fallback">The values to take then. A mode without one is released.</param>
public sealed record Reversion(TimeSpan After, DerControls? Fallback = null)
{
    internal double Seconds => Math.Max(1, Math.Ceiling(After.TotalSeconds));
}

/// <param name="Reason">Why it was not confirmed.</param>
public sealed record WriteResult(WriteOutcome Outcome, Reverts Reverts = Reverts.Never, string? Reason = null)
{
    /// <summary>The write is worth trying again at once: the device has answered with exception 6, or its answer was lost.</summary>
    public bool IsBusy { get; init; }
}

public enum WriteOutcome
{
    /// <summary>Every register read back as written.</summary>
    Confirmed,

    /// <summary>The device took the write, but a register reads as "not implemented".</summary>
    Unverified,

    /// <summary>The device lacks the mode. Nothing was written.</summary>
    Unsupported,

    /// <summary>The value does not fit, or the device refused or changed it. The mode may hold its old value or the device's choice.</summary>
    Rejected,
}

/// <summary>What a lost link will lead to.</summary>
public enum Reverts
{
    /// <summary>No timer runs, so the mode stays as written.</summary>
    Never,
    ToDeviceDefault,
    ToFallback,
}
