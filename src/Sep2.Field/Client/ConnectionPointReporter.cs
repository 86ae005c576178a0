using Microsoft.Extensions.Logging;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Tells a server of CSIP-AUS at which site the device is. Some assign no programs before they know.</summary>
/// <param name="id">Null tells nothing.</param>
internal sealed class ConnectionPointReporter(string? id, Sep2Http http, Action<string> complain, ILogger log)
{
    /// <summary>A utility may refuse an NMI until it has recorded the site.</summary>
    public static readonly TimeSpan RetryAfterRefusal = TimeSpan.FromHours(1);

    private bool _isKnown;

    /// <summary>The server may have lost what it was told.</summary>
    public void Reset() => _isKnown = false;

    /// <returns>Whether the server has taken it just now.</returns>
    public async Task<bool> ReportAsync(Enrolment enrolment, CancellationToken cancel)
    {
        if (id is null || _isKnown)
        {
            return false;
        }

        if (enrolment.Device.ConnectionPointLink?.Href is not { } href)
        {
            complain(
                $"The server offers this device no ConnectionPoint, so it is not told of {id}. That needs a CSIP-AUS profile."
            );
            return false;
        }

        try
        {
            await http.PutAsync(href, new ConnectionPoint { ConnectionPointId = id }, cancel);
        }
        catch (ClientException e) when (e.IsFinal || e.Status == 403)
        {
            complain($"The server refused the connection point {id}, which is tried again each hour. {e.Message}");
            return false;
        }

        _isKnown = true;
        log.PutConnectionPoint(id);
        return true;
    }
}
