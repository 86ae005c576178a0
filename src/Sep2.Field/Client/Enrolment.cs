using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Our place on a server: its entry point and our EndDevice, with the PIN checked.</summary>
/// <param name="Rate">How soon to look again.</param>
internal sealed record Enrolment(DeviceCapability Capability, EndDevice Device, byte[] Lfdi, TimeSpan Rate)
{
    /// <summary>Where we subscribe. Servers of CSIP-AUS offer an aggregator one list, under its own EndDevice.</summary>
    public string? SubscriptionList { get; init; }

    /// <param name="register">The time with which to post our EndDevice where the server lists none. Null posts nothing.</param>
    public static async Task<Enrolment> FindAsync(
        Sep2Http http,
        ServerAddress server,
        DeviceCapability capability,
        long? register,
        CancellationToken cancel
    )
    {
        var href = capability.EndDeviceListLink?.Href
            ?? throw new ClientException(
                Trouble.Registration,
                "The server offers this client no EndDevices. Have the device registered."
            );
        var list = await http.ListAsync<EndDeviceList, EndDevice>(href, page => page.EndDevice, cancel);
        var device = (server.Lfdi, list.EndDevice) switch
        {
            ({ } own, _) => Find(list, own),
            (null, [var only]) => only,
            _ => null,
        };
        if (
            device is null
            && register is { } now
            && server.Lfdi is { } newcomer
            && await http.PostAsync(
                href,
                new EndDevice
                {
                    LFDI = newcomer.ToBytes(),
                    SFDI = newcomer.Sfdi.Value,
                    ChangedTime = now,
                    Enabled = true,
                },
                cancel
            )
                is { } created
        )
        {
            device = await http.GetAsync<EndDevice>(created, cancel);
        }

        var ofCertificate = server.Tls is { } tls ? Find(list, tls.Credential.Certificate.Lfdi) : null;
        return device is not null
            ? new(
                capability,
                device,
                device.LFDI ?? server.Lfdi?.ToBytes() ?? new byte[Pki.Lfdi.Length],
                new[] { Wire.Rate(capability.PollRate), Wire.Rate(list.PollRate) }.Min()
            )
            {
                SubscriptionList = (device.SubscriptionListLink ?? ofCertificate?.SubscriptionListLink)?.Href,
            }
            : throw new ClientException(
                Trouble.Registration,
                (server.Lfdi, list.EndDevice.Count) switch
                {
                    ({ } lfdi, _) =>
                        $"The server lists no device with LFDI {lfdi} (SFDI {lfdi.Sfdi}). Have it registered.",
                    (_, 0) => "The server lists no device for this connection. Have it registered with its gateway.",
                    (_, var count) => $"The server lists {count} devices. Name ours by its LFDI.",
                }
            );
    }

    /// <summary>The server's PIN is a shared secret, so no message holds it.</summary>
    public async Task CheckAsync(Sep2Http http, Pin? pin, CancellationToken cancel)
    {
        if (Device.Enabled == false)
        {
            throw new ClientException(Trouble.Registration, "The server has disabled this device. Have it enabled.");
        }

        if (pin is not { } ours)
        {
            return;
        }

        var href = Device.RegistrationLink?.Href
            ?? throw new ClientException(
                Trouble.Pin,
                "The server has no PIN for this device, so ours cannot be checked. Have one set, or give none."
            );
        if ((await http.GetAsync<Registration>(href, cancel)).PIN != ours.Value)
        {
            throw new ClientException(
                Trouble.Pin,
                "The server's PIN for this device is not ours. Check the PIN, and that this is the right server."
            );
        }
    }

    private static EndDevice? Find(EndDeviceList list, Lfdi wanted) =>
        list.EndDevice.Find(listed =>
            listed.LFDI is { } lfdi ? lfdi.SequenceEqual(wanted.ToBytes()) : listed.SFDI == wanted.Sfdi.Value
        );
}
