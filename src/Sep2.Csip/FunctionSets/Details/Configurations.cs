using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>The Configuration that a device puts. The latest is kept, and given back.</summary>
internal sealed class Configurations(ClientParts parts, CsipOptions options, PollRates rates)
{
    public void Declare(Node<DeviceEntry> device) =>
        device
            .Single("cfg", Show)
            .Polled(rates.Of(null))
            .When(EndDevices.IsEnabled)
            .LinkedWhen(at => options.OptionalResources || at.Subject.Parts<DeviceConfiguration>().Any())
            .Takes<Configuration>(Methods.Put, (at, put, body) =>
                parts.ReplaceAsync(at, body, Read(at.Subject, put, body))
            );

    private static Configuration? Show(Place<DeviceEntry> at)
    {
        if (at.Subject.Parts<DeviceConfiguration>().FirstOrDefault() is not { } stored)
        {
            return null;
        }

        var sent = (Configuration)SepXml.Read(stored.Original).Value;
        sent.Href = null;
        sent.PriceResponseCfgListLink = null;
        return sent;
    }

    private static DeviceConfiguration Read(DeviceEntry entry, Configuration put, Body body) =>
        new(entry.Key, PeerText.Printable(put.CurrentLocale), PeerText.Printable(put.UserDeviceName), body.Xml)
        {
            BatteryInstalled = put.PowerConfiguration?.BatteryInstallTime is { } time
                ? WireValues.TimeOf(time, "batteryInstallTime")
                : null,
            LowChargeSeconds = put.PowerConfiguration?.LowChargeThreshold,
            TimeZoneOffsetSeconds = put.TimeConfiguration?.TzOffset,
            DaylightSavingSeconds = put.TimeConfiguration?.DstOffset,
        };
}
