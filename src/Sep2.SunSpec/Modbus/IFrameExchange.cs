namespace Sep2.SunSpec;

/// <summary>Sends requests on one connection in one framing, and finds the reply to each.</summary>
internal interface IFrameExchange : IAsyncDisposable
{
    /// <summary>How long the unit must not be asked, because a late reply would pass for the new one.</summary>
    TimeSpan HoldOf(byte unit) => TimeSpan.Zero;

    /// <exception cref="ModbusException">The connection is closed, or the reply is damaged.</exception>
    Task<Frame> ExchangeAsync(byte unit, byte[] pdu, CancellationToken cancel);
}
