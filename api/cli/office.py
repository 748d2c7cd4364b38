"""tankside office"""

import getpass
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.serve import BackupEvery, BackupFolder, watch_for_stop
from calc.messages import InputError

if TYPE_CHECKING:
    from acquisition.station import Station

DEFAULT_PORT = 8703


def office(
    data: Annotated[Path, typer.Option(help="数据目录，没有则新建。The data folder, made if need be.")],
    host: Annotated[
        str, typer.Option(help="监听地址，0.0.0.0 为全部。The address to listen on; 0.0.0.0 for all.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="端口，0 为任一空闲端口。The port; 0 takes any free one.")
    ] = DEFAULT_PORT,
    cert: Annotated[
        Path | None, typer.Option(help="PEM 证书，默认自签名。A PEM certificate, in place of its own.")
    ] = None,
    key: Annotated[Path | None, typer.Option(help="该证书的 PEM 密钥。That certificate's PEM key.")] = None,
    admin: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="新建或恢复管理员后退出，密码从终端或标准输入读取。"
            "Make or restore an administrator, then exit. The password is asked for, or read from stdin.",
        ),
    ] = None,
    backup_folder: BackupFolder = None,
    backup_every_h: BackupEvery = 24,
) -> None:
    """运行办公室，汇集各站点的记录。Run the office, which holds the stations' logs."""
    from acquisition.base.clock import SystemClock
    from acquisition.instruments.station_config import StationConfig
    from acquisition.station import Station

    if admin is not None:
        with Station(data, StationConfig(), SystemClock()) as station:
            _make_administrator(station, admin)
        return
    if (cert is None) != (key is None):
        raise InputError("--cert", "and --key go together; give both", "须与 --key 同时给出")
    stop_asked = watch_for_stop()

    from acquisition.maintenance.watchdog import run_until
    from acquisition.people.users import Users
    from acquisition.service import station_in_service
    from api.http.tls import own_certificate, supplied_certificate
    from api.office import running_office
    from api.server import listen

    supplied = supplied_certificate(cert, key) if cert and key else None
    in_service = station_in_service(data, StationConfig(), backup_folder, backup_every_h)
    with listen(port, host) as listener, in_service as station:
        tls = supplied or own_certificate(data)
        if not Users(data, station.log).all():
            print(
                "尚无用户，无人能登录。请停止后加 --admin 姓名 运行一次。\n"
                "Nobody can log in yet. Stop this, and run it once with --admin NAME.",
                file=sys.stderr,
            )
        with running_office(station, listener, tls) as url:
            print(f"证书指纹。Certificate SHA-256: {tls.sha256}", file=sys.stderr)
            print(f"办公室已启动，Ctrl+C 停止。Serving until Ctrl+C at {url}", file=sys.stderr, flush=True)
            run_until(stop_asked, alive=lambda: not station.maintenance.dead_threads)


def _make_administrator(station: "Station", name: str) -> None:
    from acquisition.base.inputs import parse
    from acquisition.log.entry import SERVICE
    from acquisition.people.users import Users
    from api.routes.office.users import Login

    login = parse(Login, {"name": name, "password": _ask_password()})
    users = Users(station.data_dir, station.log)
    if users.find(name):
        users.change(name, SERVICE, login.password, administrator=True, disabled=False)
    else:
        users.add(name, login.password, True, SERVICE)
    print(f"{name} 现在可以管理员身份登录。{name} can now log in as an administrator.", file=sys.stderr)


def _ask_password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass("密码 Password: ")
    if getpass.getpass("再输一次 Again: ") != password:
        raise InputError(
            "password", "was typed differently the second time; try again", "两次输入不一致，请重试"
        )
    return password
