using System.Text;
using Sep2.Tunnel;

namespace Sep2.Fuzz;

internal sealed class ProxyHeaderTarget : ITarget
{
    public Task<byte[][]> SeedsAsync() =>
        Task.FromResult<byte[][]>([
            Encoding.ASCII.GetBytes("PROXY TCP4 192.0.2.1 192.0.2.2 40000 443\r\n"),
            Encoding.ASCII.GetBytes("PROXY TCP6 2001:db8::1 2001:db8::2 40000 443\r\n"),
            Convert.FromHexString("0D0A0D0A000D0A515549540A2111000CC0000201C00002029C4001BB"),
        ]);

    public Task RunAsync(byte[] input) => Inputs.Allowing<FormatException>(() => ProxyHeader.Parse(input));
}
