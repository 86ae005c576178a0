using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sep2Server.Operations;

namespace Sep2Server.Tests.Operating;

/// <summary>RFC 5905, 7.4.</summary>
public sealed class KissCodeTests
{
    [Theory]
    [InlineData("DENY")]
    [InlineData("RSTR")]
    public async Task A_server_that_denies_access_raises_the_alarm_and_is_not_asked_again(string code)
    {
        using var ntp = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var rig = await MemoryRig.StartAsync($"--Clock:NtpServer={ntp.Client.LocalEndPoint}");
        using var events = await rig.Api.ListenAsync();

        await KissAsync(ntp, code);
        Assert.Contains(code, (string?)(await events.NextAsync("alarm.raised"))["detail"], StringComparison.Ordinal);
        rig.Pass(300);

        await rig
            .Services.GetServices<IHostedService>()
            .OfType<ClockCheck>()
            .Single()
            .ExecuteTask!.WaitAsync(Api.Patience);
        Assert.Equal(0, ntp.Available);
    }

    [Fact]
    public async Task A_server_that_asks_for_a_lower_rate_is_asked_half_as_often_each_time()
    {
        using var ntp = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var rig = await MemoryRig.StartAsync($"--Clock:NtpServer={ntp.Client.LocalEndPoint}");

        await KissAsync(ntp, "RATE");
        await rig.Log.WaitForAsync("every 10 minutes");
        rig.Pass(600);
        await KissAsync(ntp, "RATE");

        await rig.Log.WaitForAsync("every 20 minutes");
        Assert.Equal(0, ntp.Available);
    }

    [Fact]
    public void A_kiss_code_in_the_answer_to_another_request_is_not_obeyed()
    {
        var answer = KissFor(Sntp.Request(7), "DENY");

        Assert.Equal("DENY", Sntp.KissCode(answer, 7));
        Assert.Null(Sntp.KissCode(answer, 8));
    }

    private static async Task KissAsync(UdpClient ntp, string code)
    {
        var request = await ntp.ReceiveAsync().WaitAsync(Api.Patience);
        await ntp.SendAsync(KissFor(request.Buffer, code), request.RemoteEndPoint);
    }

    private static byte[] KissFor(byte[] request, string code)
    {
        var answer = new byte[48];
        answer[0] = 0xE4;
        Encoding.ASCII.GetBytes(code).CopyTo(answer, 12);
        request.AsSpan(40).CopyTo(answer.AsSpan(24));
        return answer;
    }
}
