using Sep2.Csip;
using Sep2.Fleet;

namespace Sep2Server.Tests.Csip;

/// <summary>Clients remember events by their mRIDs, so an upgrade must not change one.</summary>
public sealed class MridTests
{
    private static readonly Key Key = new(0x123456789ABCDEF);

    private readonly Mrids _mrids = new(new() { Pen = 0xABCD });

    [Fact]
    public void A_control_and_its_pieces_keep_their_mRIDs()
    {
        Assert.Equal("1123456789ABCDEF000000000000ABCD", Convert.ToHexString(_mrids.Of(DerMrids.Control, Key)));
        Assert.Equal(
            "1123456789ABCDEFC502E3910000ABCD",
            Convert.ToHexString(_mrids.Of(DerMrids.Control, Key, "piece"))
        );
    }

    [Fact]
    public void An_event_of_a_series_keeps_its_mRID_and_is_found_by_it()
    {
        var position = new SeriesMrid(0x155, 0x2345678, 0x9ABC);

        var mrid = position.ToMrid(_mrids, digest: 0xED000000439E9AC8);

        Assert.Equal("85563456789ABCED439E9AC80000ABCD", Convert.ToHexString(mrid));
        Assert.Equal(position, SeriesMrid.FromKey(Mrids.KeyOf(DerMrids.SeriesEvent, mrid)!.Value));
    }
}
