namespace Sep2.SunSpec;

/// <summary>A device could not be read or written. The message names the cause and holds none of the device's text.</summary>
public sealed class ModbusException(ModbusFault fault, string message, Exception? inner = null)
    : IOException(message, inner)
{
    public ModbusFault Fault => fault;

    /// <summary>The device's exception code, where it sent one.</summary>
    public ExceptionCode Code { get; init; }

    /// <summary>The device objects to these registers or values, and might take others.</summary>
    internal bool IsAboutRequest => Code is ExceptionCode.IllegalAddress or ExceptionCode.IllegalValue;

    /// <summary>The unit itself said no, and not a gateway in its place.</summary>
    internal bool IsRefusalByUnit =>
        Fault == ModbusFault.Refused
        && Code is not (ExceptionCode.GatewayPathUnavailable or ExceptionCode.GatewayTargetSilent);
}

public enum ModbusFault
{
    /// <summary>The connection is gone or out of step. Open a new one.</summary>
    Closed,

    /// <summary>No reply in time. A write may have been carried out.</summary>
    Timeout,

    /// <summary>The device answered with an exception code.</summary>
    Refused,

    /// <summary>The reply is short or does not fit the request.</summary>
    BadReply,

    /// <summary>There is no SunSpec map, its chain is broken, or it has changed since discovery.</summary>
    BadMap,
}

public enum ExceptionCode
{
    None = 0,
    IllegalFunction = 1,
    IllegalAddress = 2,
    IllegalValue = 3,
    DeviceFailure = 4,
    Acknowledge = 5,
    DeviceBusy = 6,
    GatewayPathUnavailable = 10,
    GatewayTargetSilent = 11,
}
