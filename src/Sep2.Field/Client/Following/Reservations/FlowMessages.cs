using System.Security.Cryptography;
using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>The one place where the client turns the sign of a reservation. On the wire charging is positive.</summary>
internal static class FlowMessages
{
    /// <summary>We have no enterprise number, so the last 32 bits are zero.</summary>
    public static byte[] NewMrid() => [.. RandomNumberGenerator.GetBytes(12), 0, 0, 0, 0];

    public static FlowReservationRequest RequestOf(byte[] mrid, FlowTerms terms, DateTimeOffset created)
    {
        var (value, multiplier) = Wire.Fit(-terms.PowerW);
        return new()
        {
            MRID = mrid,
            CreationTime = created.ToUnixTimeSeconds(),
            EnergyRequested = new() { Value = (long)Math.Round(-terms.EnergyWh) },
            PowerRequested = new() { Value = value, Multiplier = multiplier },
            IntervalRequested = new()
            {
                Start = terms.Interval.Start.ToUnixTimeSeconds(),
                Duration = (uint)terms.Interval.Duration.TotalSeconds,
            },
            RequestStatus = new() { DateTime = created.ToUnixTimeSeconds() },
        };
    }

    /// <summary>The energy gives the direction, since a server may send the power as a magnitude.</summary>
    public static FlowTerms TermsOf(FlowReservationResponse grant)
    {
        var start = Wire.TimeOf(grant.Interval.Start);
        var energyWh = 0 - (grant.EnergyAvailable.Value * Math.Pow(10, grant.EnergyAvailable.Multiplier));
        var powerW = Math.Abs(grant.PowerAvailable.Value * Math.Pow(10, grant.PowerAvailable.Multiplier));
        return new(new(start, start.AddSeconds(grant.Interval.Duration)), Math.Sign(energyWh) * powerW, energyWh);
    }

    public static Task<FlowReservationResponseList> ReadGrantsAsync(
        Sep2Http http,
        string href,
        CancellationToken cancel
    ) =>
        http.ListAsync<FlowReservationResponseList, FlowReservationResponse>(
            href,
            page => page.FlowReservationResponse,
            cancel
        );
}
