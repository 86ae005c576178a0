using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Puts the DER reports. They say what is, so none is queued.</summary>
internal sealed class Reporter(Sep2Http http, Action<string> complain)
{
    private DER? _der;
    private (DerCapacity, Nameplate, Edition)? _described;

    /// <summary>The server may have lost what it was told.</summary>
    public void Reset() => (_der, _described) = (null, null);

    /// <param name="driver">Null, like the reading, while the device is out of reach.</param>
    public async Task ReportAsync(
        Enrolment enrolment,
        DerDriver? driver,
        DerReading? reading,
        long now,
        CancellationToken cancel
    )
    {
        _der ??= enrolment.Device.DERListLink?.Href is { } href
            ? (await http.ListAsync<DERList, DER>(href, page => page.DER, cancel)).DER.FirstOrDefault()
            : null;
        if (
            driver is not null
            && (driver.Capacity, driver.Device.Nameplate, http.Edition) is var description
            && description != _described
        )
        {
            await PutAsync(_der?.DERCapabilityLink, DerReports.Capability(driver, http.Edition), cancel);
            await PutAsync(_der?.DERSettingsLink, DerReports.Settings(driver, http.Edition, now), cancel);
            await PutAsync(
                enrolment.Device.DeviceInformationLink,
                DerReports.Information(driver.Device.Nameplate, enrolment.Lfdi),
                cancel
            );
            _described = description;
        }

        await PutAsync(_der?.DERStatusLink, DerReports.Status(reading, now), cancel);
        await PutAsync(
            _der?.DERAvailabilityLink,
            driver is null ? null : DerReports.Availability(driver.Capacity.Set, reading, now),
            cancel
        );
    }

    private async Task PutAsync(Link? link, Resource? report, CancellationToken cancel)
    {
        try
        {
            if (link is not null && report is not null)
            {
                await http.PutAsync(link.Href, report, cancel);
            }
        }
        catch (ClientException e) when (e.IsFinal || e.Status == 501)
        {
            complain($"The server does not take our {report!.GetType().Name}. {e.Message}");
        }
    }
}
