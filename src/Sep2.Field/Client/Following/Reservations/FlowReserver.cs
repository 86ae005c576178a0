using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <param name="Mrid">That of the request.</param>
/// <param name="Granted">Null while the server has not answered. A denial has no duration.</param>
public sealed record ReservationOutcome(string Mrid, FlowTerms? Granted);

/// <summary>Makes one flow reservation on any server, as a device would.</summary>
public sealed class FlowReserver(ServerAddress server, TimeProvider clock) : IDisposable
{
    private readonly Sep2Http _http = new(server, clock);

    /// <param name="terms">Positive flows out towards the grid.</param>
    /// <exception cref="ClientException">The server cannot be reached, offers no reservations, or refuses the request.</exception>
    public async Task<ReservationOutcome> ReserveAsync(FlowTerms terms, Pin? pin, CancellationToken cancel)
    {
        var enrolment = await Enrolment.FindAsync(_http, server, await _http.GetCapabilityAsync(cancel), null, cancel);
        await enrolment.CheckAsync(_http, pin, cancel);
        if (
            enrolment.Device
            is not { FlowReservationRequestListLink: { } requests, FlowReservationResponseListLink: { } grants }
        )
        {
            throw new ClientException(
                Trouble.Resource,
                "The server offers this device no flow reservations. Have them turned on for one of its groups."
            );
        }

        var mrid = FlowMessages.NewMrid();
        await _http.PostAsync(requests.Href, FlowMessages.RequestOf(mrid, terms, clock.GetUtcNow()), cancel);
        var answer = (await FlowMessages.ReadGrantsAsync(_http, grants.Href, cancel))
            .FlowReservationResponse.Where(grant => Answers(grant, mrid))
            .MaxBy(grant => grant.CreationTime);
        return new(Convert.ToHexString(mrid), answer is null ? null : FlowMessages.TermsOf(answer));
    }

    public void Dispose() => _http.Dispose();

    // A server may leave out leading zeros.
    private static bool Answers(FlowReservationResponse grant, byte[] mrid) =>
        grant.Subject.AsSpan().TrimStart((byte)0).SequenceEqual(mrid.AsSpan().TrimStart((byte)0));
}
