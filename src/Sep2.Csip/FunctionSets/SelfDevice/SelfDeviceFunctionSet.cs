namespace Sep2.Csip;

/// <summary>The server as a device: its identifiers, by which a client can pin it, and what software it is.</summary>
internal sealed class SelfDeviceFunctionSet(IDeviceTls tls, CsipOptions options, PollRates rates, TimeProvider clock)
    : IFunctionSet
{
    private readonly DateTimeOffset _started = clock.GetUtcNow();

    public void Declare(Node<Caller> root)
    {
        var self = root.Single("sdev", _ => Show()).Polled(rates.Of(null)).LinkedWhen(_ => options.OptionalResources);
        self.Single("di", _ => ShowInformation()).Polled(rates.Of(null));
    }

    private SelfDevice Show()
    {
        var lfdi = tls.Current.Credential.Certificate.Lfdi;
        return new() { LFDI = lfdi.ToBytes(), SFDI = lfdi.Sfdi.Value };
    }

    // The schema requires a date of manufacture, a hardware version and a serial number, which software does not have.
    private DeviceInformation ShowInformation() =>
        new()
        {
            LFDI = tls.Current.Credential.Certificate.Lfdi.ToBytes(),
            MfID = options.Pen,
            MfModel = "Sep2Server",
            MfHwVer = "",
            MfSerNum = "",
            SwVer = typeof(SelfDeviceFunctionSet).Assembly.GetName().Version!.ToString(3),
            SwActTime = _started.ToUnixTimeSeconds(),
        };
}
